"""Guards that provably see every point of a polygon, found with no grid."""
