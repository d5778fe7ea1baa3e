function ax = axis(interval, varargin)
    % CHEBFRAC.AXIS  One space direction of an equation for chebfrac.fpde.
    %   ax = chebfrac.axis([a b]) stands for the term u_xx on [a, b], with u = 0 at both
    %   ends. An end may be infinite, and u must then decay towards it.
    %
    %   Options, for the terms a1 u_xx + a2 u_x + a3 u:
    %     'Diffusion'  a1: a number, or an elementwise handle of this x alone (1)
    %     'Advection'  a2, likewise (0). A flow at speed v towards +x has a2 = -v.
    %     'Reaction'   a3, likewise (0)
    %     'Left', 'Right'  {'dirichlet', g}, {'neumann', g}, or {c, d, g} for
    %                  c u + d u_x = g, with u_x along +x at both ends. g is a number,
    %                  or an elementwise handle of (t, x1, ..., xd).
    %     'Periodic'   true for a periodic interval (false)
    %     'Points'     the number of nodes, 3 to 4096; chosen if left out
    %     'Scale'      s on an infinite interval (1). It is best where u decays like
    %                  exp(-(s*x)^2/2) on the line, or exp(-s*x/2) on a half-line.
    %
    %   Example:
    %     ax = chebfrac.axis([0 pi], 'Left', {'neumann', 0}, 'Right', {'neumann', 0});
    %     sol = chebfrac.fpde(1, 1, ax, @cos);
    %     assert(abs(chebfrac.deval(sol, 1, 0) - exp(-1)) < 1e-10)
    %
    %   See also chebfrac.fpde.
    caller = 'chebfrac.axis';
    chebfrac.internal.require_inputs(caller, nargin, {'interval'});
    ax = chebfrac.internal.options(caller, struct('Points', [], 'Diffusion', 1, 'Advection', 0, 'Reaction', 0, ...
                                                  'Left', [], 'Right', [], 'Scale', 1, 'Periodic', false), varargin);
    ax.Interval = interval;
    ax = chebfrac.internal.checked_axis(caller, ax);
end
