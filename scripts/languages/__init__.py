"""What `train_models.py` needs to build the models of `crates/language`."""
