"""Damage for experiments: noise, stamps, random masks and simulated film."""
