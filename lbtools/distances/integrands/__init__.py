"""From the convex function f of an f-divergence to its certified integral over the line."""
