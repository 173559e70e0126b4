"""The formulas of the Clos fabric, as the page shows them."""

HOW_IT_IS_COMPUTED = r"""
Each of the three stages has $v$ switches, and every link holds $f$ units. A direction is $v$
outgoing links, one from each last-stage switch. A call picks a last-stage switch with room in its
direction (none: an **external** loss), and then a middle switch with room on both links (none: an
**internal** loss). The formulas follow Głąbowski, Sobieraj and Stasiak, *Modified direct method for
point-to-point blocking probability in multi-service switching networks with resource allocation
control*.

### External blocking

Between two of its thresholds, in area $u$, class $c$ offers $A_{cu}$ Erlangs of calls of $t_{cu}$
units. The chance $Q(n)$ that $n$ units of a direction are busy follows from

$$n\,Q(n) = \sum_c \sum_u t_{cu}\, A_{cu}(n - t_{cu})\, \sigma_{cu}(n - t_{cu})\, Q(n - t_{cu}).$$

Here $\sigma$ is the chance that some one link has room. If $F(x, m)$ counts the ways to lay $x$
free units on $v$ links with at most $m$ on each, then

$$\sigma_{cu}(n) = 1 - \frac{F(vf - n,\; t_{cu} - 1)}{F(vf - n,\; f)},$$

and 0 outside the area or past the class's reservation. With $k$ calls in service, $S$ Engset
sources call in proportion to $S - k$, and $S$ Pascal sources to $S + k$. The external blocking
$E_\text{ex}$ is the mean of $1 - \sigma$ over the states that calls find.

### Internal blocking

If a link between two stages blocks with probability $y$, then

$$\pi = \big[1 - (1 - y)^2\big]^v, \qquad E_\text{in} = \pi\,(1 - y/v)\,\big[1 - y\,(1 - \pi)\big],
\qquad E = E_\text{ex} + E_\text{in}\,(1 - E_\text{ex}).$$

The last term is what this page calls internal, so that the two parts add up.

- **MDu** finds $y$ for each area as a class of its own, on a link without thresholds that is
  offered $1/v$ of what a direction admits.
- **MD** offers the link $1/v$ of all the traffic, and divides the thresholds by $v$.

On the paper's fabric both put the external part too high, since they ignore that internal losses
thin the traffic, and the internal part too low. The Split and Error charts show by how much.

### Simulation

Ten independent replications follow every call across every link. Each discards a warm-up of several
holding times, and their spread gives the 95% interval. The diagram is one moment of such a run.
"""
