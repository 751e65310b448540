"""The random sections. Every `Family` in a module of this package takes part."""
