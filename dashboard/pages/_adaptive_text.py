"""The formulas of adaptive routing, as the page shows them."""

HOW_IT_IS_COMPUTED = r"""
A pair may use every loop-free route within the hop limit. A route admits a call of $b_s$ circuits
if each of its links has $b_s + r_s$ free, where the reservation $r_s$ spares the first route. The
call takes the admitting route of least cost, and the shorter one in a tie:

$$\text{cost} = \text{hop cost} \cdot b_s \cdot \text{hops}
- \min_{j \in \text{route}} \text{free}_j$$

### FPA

Liu and Baras (*Fixed point approximation for multirate multihop loss networks with adaptive
routing*, 1999) let a call of pair $r$ attempt route $m$ with a fixed probability $q_{rms}$, and
each link admit it independently with probability $a_{js}$. Three mappings are repeated until they
agree.

1. A link is offered what the other links let through:
   $\nu_{js} = \sum_{r,\, m \ni j} \lambda_{rs}\, q_{rms} \prod_{i \in m,\, i \ne j} a_{is}$.
2. Kaufman and Roberts's recursion gives its occupancy, and so $a_{js}$. With reservation, a
   one-dimensional Markov chain takes its place.
3. $q_{rms}$ is the chance that route $m$ has the least cost, judged by the link on it that has the
   least free capacity on average.

$$B_{rs} = 1 - \sum_m q_{rms} \prod_{j \in m} a_{js}$$

Real calls look before they choose, so FPA is mostly too high where there is a real choice.

### State-dependent

After Chung, Kashper and Ross (1993), what link $j$ is offered depends on its free circuits $f$:

$$\nu_{js}(f) = \sum_{r,\, m \ni j} \lambda_{rs}\, P(m \text{ admits the call and wins} \mid f)$$

$$n\, p_j(n) = \sum_s b_s\, \nu_{js}(C_j - n + b_s)\, p_j(n - b_s)$$

A call is lost when no route admits it. Links are taken to be independent, so a pair's routes must
share none, and blocking below about 1% comes out too low.

### Simulation

Ten independent replications route every call, and their spread gives the 95% interval. Every pair
is also asked at intervals whether it would be refused, so even one that hardly calls has an
estimate.

### Shortest path

The dotted line keeps each pair to its first route, with no reservation. It is the knapsack
approximation of fixed routing.
"""
