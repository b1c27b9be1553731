"""What a model gains from a little labelled data of its wearer."""
