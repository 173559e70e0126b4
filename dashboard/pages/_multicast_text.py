"""The formulas of multicast trees, as the page shows them."""

HOW_IT_IS_COMPUTED = r"""
Population $u$ offers $a_{ui} = a\,\alpha_i$ Erlangs of viewers to channel $i$, with
$\alpha_i \propto (1-p)^{i-1}$. The channel takes $d_i$ of a link's $C_j$ units while anyone
downstream watches it. A viewer is refused if a link on the route neither carries the channel nor
has room for it (Nyberg, Virtamo and Aalto, *An exact algorithm for calculating blocking
probabilities in multicast networks*).

### One link

On an endless link, channel $i$ is on with probability $p_i = 1 - e^{-a_i}$. **Channel blocking**
$B_i$ is the chance that the other channels leave no room to turn it on. A viewer who finds it on is
never refused, so **call blocking**, which equals **time blocking**, is lower:

$$b_i = \frac{(1-p_i)\,B_i}{1 - p_i B_i}$$

### Exact

A link's state is the set $y$ of channels that are on. Two branches join by the OR-convolution

$$(f \otimes g)(y) = \sum_{x \,\cup\, z \,=\, y} f(x)\,g(z),$$

and each link weighs a state by $w_j(y)$, the chance that its background calls leave room for $y$.
Summed over subsets, the convolution is a plain product, which takes $I\,2^I$ steps for $I$ channels
in place of $4^I$. One pass up the tree gives the weights $U_j$ below each link, and one pass down
the weights $A_j$ of all the rest. With $G$ the weight of all states,

$$b_{ui} = \frac{1}{G} \sum_{j \in \text{route}} \; \sum_{y \,\not\ni\, i}
U_j(y)\,\big[w_j(y) - w_j(y \cup i)\big]\,A_j(y \cup i).$$

### RLA

The reduced load approximation finds each link's call blocking $L_{ji}$ as if it stood alone, and
were offered what the other links let through:

$$s_{ji} = \sum_{u \text{ below } j} a_{ui} \prod_{k \ne j} (1 - L_{ki}),
\qquad b_{ui} = 1 - \prod_{k} (1 - L_{ki}),$$

with $k$ on $u$'s route. Links of one route tend to be full together, so it is usually too high.

### Simulation

Ten independent replications follow every viewer and background call. Each discards a warm-up, and
their spread gives the 95% interval.

### Unicast

For comparison, each of the same viewers holds a stream on every link up to the source. That is
fixed routing, solved by its knapsack approximation.
"""
