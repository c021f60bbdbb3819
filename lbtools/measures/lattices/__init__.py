"""What is done with whole measures that hold lattices."""
