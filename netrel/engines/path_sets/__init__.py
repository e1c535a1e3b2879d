"""Path-set methods: minimal paths and the sum of disjoint products, as in the TWAREN papers."""
