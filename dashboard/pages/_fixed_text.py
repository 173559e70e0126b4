"""The formulas of fixed routing, as the page shows them."""

HOW_IT_IS_COMPUTED = r"""
Calls on route $r$ arrive at random at the rate $\nu_r$, and hold $A_{jr}$ of link $j$'s $C_j$
circuits for a time of mean 1. A call that finds too few circuits free on any link is lost.

### EFPA

Each link is treated as an Erlang system of its own, offered what the other links let through
(Kelly 1986):

$$x_j = E\Big(\frac{1}{1-x_j}\sum_r A_{jr}\,\nu_r \prod_i (1-x_i)^{A_{ir}},\; C_j\Big),
\qquad E(a, C) = \frac{a^C/C!}{\sum_{n=0}^{C} a^n/n!}$$

A route loses $1 - \prod_j (1-x_j)^{A_{jr}}$ of its calls. Busytone solves the equations by Newton's
method, in about the same time at any $C$.

### A-EFPA

On very large links, $E(a, C)$ tends to $\max(0,\, 1 - C/a)$: a link loses only its excess (Abramov,
Li, Wang, Wong and Zukerman, *Computation of blocking probability for large circuit switched
networks*). With $y_j = -\log(1-x_j)$, the solution minimises

$$\sum_r \nu_r\, e^{-\sum_j A_{jr} y_j} + \sum_j C_j\, y_j \quad\text{over } y \ge 0.$$

Links in $J^0$ are never overloaded, those in $J^-$ are relieved by losses elsewhere, and those in
$J^+$ lose calls.

### Knapsack

EFPA lets a large call ask for its circuits one by one. The knapsack approximation (Chung and Ross
1993) finds each link's occupancy $q$ from the reduced loads $a_k$ of calls of size $b_k$ instead:

$$n\,q(n) = \sum_k a_k\, b_k\, q(n - b_k)$$

### Exact

The numbers of calls $n_r$ in progress have the product form
$\pi(n) \propto \prod_r \nu_r^{n_r} / n_r!$ over the states that fit. Summing it is feasible for a
few small links only.

### Simulation

Ten independent replications follow every call. Each discards a warm-up of several holding times,
and their spread gives the 95% interval.
"""
