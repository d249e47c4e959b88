"""Methods that divide the free space into rectangles: `inclusion` and `regioncover`."""
