"""`camplace batch`: one algorithm over many sites, on all cores."""
