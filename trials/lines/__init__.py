"""What the families of lines draw from, and how they judge a result.

chance       sizes, materials, frequencies and tolerances
wires        cables of round wires, which both methods take
outlines     heaps of shapes of every kind, and sector cables
boards       traces and films on layers
checks       one line against an exact answer, another line, or its twin
"""
