"""The standard identities of 6j, 9j, Racah and Gaunt coefficients. They are not the paper's.

In the code and in a statement's range, a letter is a highest weight, so twice the spin that it is in a formula.
The l and m of spherical harmonics are not doubled.
"""
