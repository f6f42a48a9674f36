"""The footrule and the displacement, which are both sums of tree Wasserstein distances."""
