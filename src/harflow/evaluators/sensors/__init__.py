"""The method trained on some sensors or positions only, with the same windows and folds."""
