"""Two independent ways to sum hidden states out of a likelihood.

`graph` compiles histories for Stan. `markov` is a plain forward algorithm for use after a fit.
They share no code, so each tests the other.
"""
