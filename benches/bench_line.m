function bench_line
    % fpdepe in units of one 1000 x 1000 A*B, with ten times the elements, and beside finite differences with L1.
    A = rand(1000);
    systems = known_systems;
    for system = systems
        targets = {'bar 15, goal 4', 'bar 60, goal 15'};
        compare([system.name ' / A*B'], targets{1 + any(strcmp(system.name, {'S8', 'S9'}))}, ...
                @() chebfrac.fpdepe(system.inputs{:}, 'Progress', false), @() A * A, ...
                @(u, side) side == 2 || known_error(u, system) < 1e-8, 5);
    end
    % The factors for 10 waves fit in a cache of 32 MB, and those for 100 do not.
    for count = [10 30]
        compare(sprintf('%d waves / %d waves', 10 * count, count), 'bar 13', @() waves(10 * count), ...
                @() waves(count), @(gap, ~) gap < 1e-7, 5);
    end
    against_l1(systems(strcmp({systems.name}, 'S3')));
end

function err = known_error(u, system)
    err = norm(reshape(u(end, system.points, 1:size(system.known, 2)), [], 1) - system.known(:), Inf);
end

function gap = waves(count)
    % So many copies of one cell of Brusselator's equations, each of which needs about six elements. Its first and last
    % agree.
    terms = @(x, t, u, ux) deal([1; 1], 0.02 * ux, [1 + u(1)^2 * u(2) - 4 * u(1); 3 * u(1) - u(1)^2 * u(2)]);
    sealed = @(xl, ul, xr, ur, t) deal([0; 0], [1; 1], [0; 0], [1; 1]);
    u = chebfrac.fpdepe([0.9 0.8], 0, terms, @(x) [1 + 0.5 * cos(2 * pi * x); 3], sealed, [0 count], [0 2], ...
                        'Progress', false, 'Effort', 10);
    gap = norm(reshape(u(end, 1, :) - u(end, 2, :), [], 1), Inf);
end

function against_l1(system)
    % The scheme gets about the least mesh and the fewest steps that reach 1e-6 at the one point that is known.
    [intervals, steps, grading] = deal(1400, 190000, 3.5);
    is_right = {@(u) norm(u(:, intervals / 2 + 1).' - system.known, Inf) < 1e-6, @(u) known_error(u, system) < 1e-6};
    compare(sprintf('S3 to 1e-6: L1, %d x %d / fpdepe', intervals, steps), 'bar >= 100, goal 1000', ...
            @() exchange_l1(system.inputs{1}, intervals, steps, grading), ...
            @() chebfrac.fpdepe(system.inputs{:}, 'Tol', 1e-6, 'Progress', false), @(u, side) is_right{side}(u), 1);
end
