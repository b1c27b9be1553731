"""Each combined dataset's score as an unseen one, beside its score when trained on itself."""
