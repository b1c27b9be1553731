"""What all Keras networks share: training and layers."""
