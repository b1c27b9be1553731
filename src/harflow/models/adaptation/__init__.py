"""Personalisation: fine-tuning a model on one person's support set, without its training data."""
