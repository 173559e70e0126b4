"""The formulas of burst switching, as the page shows them."""

HOW_IT_IS_COMPUTED = r"""
$M$ sources share $K$ channels (Zukerman, Wong, Rosberg, Lee and Vu, *On teletraffic applications
to OBS*). A source sends bursts of mean length $1/\mu$ with gaps of mean $1/\lambda$, whatever
becomes of them. With $\rho = \lambda/\mu$, it is on for the share $p = \rho/(1+\rho)$ of the time,
and the load per channel is $Mp/K$. Without conversion, each wavelength is such a system on its own.

### JET

A burst that finds no channel is dumped whole, and its source stays on meanwhile. With $i$ bursts
carried and $j$ being dumped, new bursts start at the rate $(M-i-j)\lambda$. They add to $i$ while
$i < K$, and to $j$ otherwise. Each burst ends at the rate $\mu$. For exponential periods this is a
Markov chain, which Busytone solves exactly, one value of $j$ at a time:

$$B = \frac{E[j]}{E[i+j]}$$

### Segmentation

A dumped burst takes the next channel that comes free, so work is lost only while more than $K$
bursts are under way. For any distribution of the periods,

$$B = \frac{E[X-K]^+}{E[X]}, \qquad X \sim \text{Binomial}(M, p).$$

### Engset

Engset's sources may try again as soon as they are refused. Under heavy load, one dumped burst is
then counted as many:

$$B = \frac{\binom{M-1}{K}\rho^K}{\sum_{n=0}^{K}\binom{M-1}{n}\rho^n}$$

### Erlang

Erlang B takes the intended load $a = Mp$ as Poisson, as if the sources were countless:

$$B = \frac{a^K/K!}{\sum_{n=0}^{K} a^n/n!}$$

### Efficiency

This is the traffic that a channel carries at the highest $\rho$ for which $B$ meets the target.

### Simulation

Ten independent replications follow every source, from a random moment of its cycle, and their
spread gives the 95% interval. JET counts bursts, and segmentation counts work.
"""
