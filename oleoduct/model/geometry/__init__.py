"""The shape of the cross-section that the fluid fills."""
