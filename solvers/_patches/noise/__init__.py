"""Denoising: the noise estimate, the half-quadratic weights, and the last filter."""
