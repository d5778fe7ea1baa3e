function equations = known_equations
    % Equations with exact solutions. Each axis is a cell of arguments for chebfrac.axis, less Points.
    equations = struct('name', {}, 'alpha', {}, 'T', {}, 'axes', {}, 'points', {}, 'u', {}, 'h', {}, 'initial', {});
    % D^0.17 exp(2t).
    rate = @(t) 2 * t.^0.83 .* mittag_leffler(1, 1.83, 2 * t);
    equations(end + 1) = equation('1', 0.17, 1.2, {{[-Inf Inf], 'Scale', 1.4, 'Advection', @(x) 2 * x, 'Reaction', 2}}, 16, ...
                                  @(t, x) exp(2 * t - x.^2), @(t, x) rate(t) .* exp(-x.^2));
    u = @(t, x) exp(2 * t + 1.5 * x);
    c = 2^0.17;
    robin = {[-1.1 1.3], 'Diffusion', @(x) c * (1 + x.^2) / 2.25, 'Advection', @(x) c * x.^2 / 1.5, 'Reaction', @(x) -2 * c * x.^2, ...
             'Left', {1, 2, @(t, x) 4 * u(t, x)}, 'Right', {3, 4, @(t, x) 9 * u(t, x)}};
    equations(end + 1) = equation('2', 0.17, 1.2, {robin}, 20, u, @(t, x) rate(t) .* exp(1.5 * x) - c * u(t, x));
    ends = @(u) {'Left', {'dirichlet', u}, 'Right', {'dirichlet', u}};
    u = @(t, x) exp(x) .* t.^6;
    equations(end + 1) = equation('3', 0.338, 1, {[{[0 1], 'Advection', -1}, ends(u)]}, 14, u, @(t, x) 720 / gamma(6.662) * exp(x) .* t.^5.662);
    u = @(t, x) exp(x) .* sqrt(t);
    equations(end + 1) = equation('4', 0.15, 1, {[{[0 1], 'Advection', -1, 'Reaction', 1}, ends(u)]}, 14, u, ...
                                  @(t, x) gamma(1.5) / gamma(1.35) * exp(x) .* t.^0.35 - u(t, x));
    for alpha = [0.1, 0.37, 0.97, 1, 1.5, 2]
        equations(end + 1) = equation(sprintf('5 at %g', alpha), alpha, 0.9, {{[0 pi]}}, 25, ...
                                      @(t, x) mittag_leffler(alpha, 1, -t.^alpha) .* sin(x), 0); %#ok<AGROW>
    end
    u = @(t, x) (1 + t.^2) .* exp(-abs(x));
    h = @(t, x) 2 / gamma(2.4) * t.^1.4 .* exp(-abs(x)) - u(t, x);
    equations(end + 1) = equation('6', 0.6, 1, {{[0 Inf], 'Scale', 3, 'Left', {'dirichlet', u}}}, 24, u, h);
    equations(end + 1) = equation('6 mirrored', 0.6, 1, {{[-Inf 0], 'Scale', 3, 'Right', {'neumann', u}}}, 24, u, h);
    equations(end + 1) = equation('7', 0.8, 2, {{[0 2 * pi], 'Periodic', true, 'Diffusion', 0.1, 'Advection', -1}}, 16, ...
                                  @(t, x) real(mittag_leffler(0.8, 1, (-0.1 - 1i) * t.^0.8) .* exp(1i * x)), 0);
    u = @(t, x, y) erfcx(2 * sqrt(t)) .* cos(x) .* sin(y + 1);
    equations(end + 1) = equation('8', 0.5, 1, {{[0 pi], 'Left', {'neumann', 0}, 'Right', {'neumann', 0}}, ...
                                                {[0 1], 'Left', {'dirichlet', u}, 'Right', {1, 1, @(t, x, y) u(t, x, y) .* (1 + cot(y + 1))}}}, ...
                                  [20 14], u, 0);
    equations(end + 1) = equation('complex', 0.7, 1, {{[0 pi], 'Diffusion', 1i}}, 20, @(t, x) mittag_leffler(0.7, 1, -1i * t.^0.7) .* sin(x), 0);
    equations(end + 1) = equation('struck string', 1.3, 2, {{[0 pi]}}, 20, @(t, x) t .* mittag_leffler(1.3, 2, -t.^1.3) .* sin(x), 0);
    equations(end).initial{2} = @sin;
    u = @(t, x, y, z) erfcx(sqrt(t)) .* exp(x + 1i * y - z.^2 / 2);
    equations(end + 1) = equation('three kinds', 0.5, 1, {{[0 1], 'Left', {'neumann', u}, 'Right', {2, 1i, @(t, x, y, z) (2 + 1i) * u(t, x, y, z)}}, ...
                                                          {[-pi pi], 'Periodic', true}, {[-Inf Inf], 'Reaction', @(z) -z.^2}}, [14 8 8], u, 0);
end

function result = equation(name, alpha, T, axes, points, u, h)
    initial = {@(varargin) u(0, varargin{:}), 0};
    result = struct('name', name, 'alpha', alpha, 'T', T, 'axes', {axes}, 'points', points, 'u', u, 'h', h, 'initial', {initial(1:ceil(alpha))});
end
