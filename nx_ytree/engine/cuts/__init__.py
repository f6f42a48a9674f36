"""The displacement and the footrule, which both sum over the cuts that edges make."""
