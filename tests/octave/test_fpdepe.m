function tests = test_fpdepe
    tests = localfunctions;
end

function varargout = quietly(varargin)
    [varargout{1:nargout}] = chebfrac.fpdepe(varargin{:}, 'Progress', false);
end

function [c, f, s] = heat(~, ~, u, ux)
    [c, f, s] = deal(1 + 0 * u, ux, 0 * u);
end

function [pl, ql, pr, qr] = sealed(~, ul, ~, ~, ~)
    [pl, ql, pr, qr] = deal(0 * ul, 1 + 0 * ul, 0 * ul, 1 + 0 * ul);
end

function [pl, ql, pr, qr] = held(~, ul, ~, ur, ~)
    [pl, ql, pr, qr] = deal(ul, 0 * ul, ur, 0 * ul);
end

function total = integral_of(sol, t, weight)
    % Of each field times a WEIGHT, by Gauss's rule on each piece.
    [vectors, s] = eig(diag((1:19) ./ sqrt(4 * (1:19).^2 - 1), 1) + diag((1:19) ./ sqrt(4 * (1:19).^2 - 1), -1), ...
                       'vector');
    ends = sol.pieces.axes{1}(1:2, :);
    x = reshape(mean(ends) + s * diff(ends) / 2, [], 1);
    weights = reshape(vectors(1, :)'.^2 * diff(ends), [], 1);
    total = (weights .* weight(x))' * reshape(chebfrac.deval(sol, t, x), numel(x), []);
end

function systems_with_known_values_meet_them
    for system = known_systems
        [u, sol] = quietly(system.inputs{:});
        err = norm(reshape(u(end, system.points, 1:size(system.known, 2)), [], 1) - system.known(:), Inf);
        % The values are known to ten digits.
        assert(err < 1e-8 && err < 10 * sol.err + 1e-10 && sol.stats.translated, '%s: error %g, estimate %g', ...
               system.name, err, sol.err);
    end
end

function mass_is_kept_through_jumps_and_changes_of_mesh
    terms = @(x, t, u, ux) deal([1 + 4 * (x > 0.7); 1], [(1 + 3 * u(1)) * ux(1) - u(1) * ux(2); 0.1 * ux(2)], [0; 0]);
    for m = [0 2]
        [~, sol] = quietly([0.6 1], m, terms, @(x) [x < 0.5; x^2], @sealed, [0 1], [0 0.3]);
        for t = [1e-4 0.3]
            assert_close(integral_of(sol, t, @(x) x.^m .* (1 + 4 * (x > 0.7)))(1), 0.5^(m + 1) / (m + 1), 1e-11);
            assert_close(integral_of(sol, t, @(x) x.^m)(2), 1 / (m + 3), 1e-11);
        end
    end
end

function at_order_one_the_integral_of_the_capacity_is_kept
    % u + 3u^2/2 has the mean 5/4.
    u = quietly(1, 0, @(x, t, u, ux) deal(1 + 3 * u, ux, 0), @(x) x < 0.5, @sealed, [0 1], [0 20]);
    assert_close(u(2, :), (sqrt(8.5) - 1) / 3 * [1 1], 1e-8);
end

function each_field_meets_the_tolerance_in_its_own_units
    terms = @(x, t, u, ux) deal([1; 1], [ux(1); 4 * ux(2)], [0; 0]);
    [u, sol] = quietly(0.5, 0, terms, @(x) [1e9; 1e-12 * (x < pi / 2)] .* [sin(x); 1], @held, [0 1 pi], [0 1]);
    k = 1:2e4;
    step = sum(2 / pi * (1 - cos(k * pi / 2)) ./ k .* erfcx(4 * k.^2) .* sin(k));
    assert_close(reshape(u(2, 2, :), 1, 2) ./ [1e9 1e-12], [erfcx(1) * sin(1), step], 1e-8);
    assert(all(sol.errors < 1e-8 * [1e9 1e-12]) && sol.err == sol.errors(1));
end

function a_pulse_in_any_function_is_found_from_any_start
    % Each adds its area to the mass: a source that is short and narrow, and a flux.
    start = -7;
    terms = @(x, t, u, ux) deal(1, ux, (abs(x - 0.62) < 0.002) * (t > start + 0.4 && t < start + 0.403));
    ends = @(xl, ul, xr, ur, t) deal(0.004 * (t > start + 0.7 && t < start + 0.702), 1, 0, 1);
    [~, sol] = quietly(1, 0, terms, @(x) 0, ends, [0 1], start + [0 1]);
    assert_close(integral_of(sol, start + 1, @(x) 1), 0.004 * 0.005, 1e-12);
    assert_close(sol.transients(:, 1)', start + [0.4 0.403 0.7 0.702], 1e-12);
    assert_error(@() chebfrac.deval(sol, 0, 0.5), 'invalidArgument', 't must lie in \[-7, -6\]');
end

function times_that_are_asked_for_are_outside_the_transients
    u = quietly(1, 0, @heat, @(x) 1, @held, [0 1e-3 1], [0 1e-6 1]);
    assert_close(u(1:2, 2), [1; erf(0.5)], 1e-8);
    % A time that is at a jump but for rounding is not after it.
    quietly(0.5, 0, @heat, @(x) 0, @(xl, ul, xr, ur, t) deal(ul - (t < 0.3), 0, 0, 1), [0 1], 0:0.1:0.5);
    [~, message] = with_warning(@() quietly(1, 0, @heat, @(x) 1, @held, [0 1], [0 1e-6 1], 'Transient', 1e-3));
    assert(any(strfind(message, 'lies in the transient')), message);
end

function orders_past_one_take_a_rate
    u = quietly([2 0.5], 0, @heat, {@(x) [0; 1] * sin(x), @(x) [1; 0] * sin(x)}, @held, [0 1 pi], [0 2]);
    assert_close(reshape(u(2, 2, :), 1, 2), [sin(2), erfcx(sqrt(2))] * sin(1), 1e-8);
end

function a_field_with_no_flux_keeps_its_jumps_and_needs_no_condition
    terms = @(x, t, u, ux) deal([1; 1], [ux(1); 0], [0; -u(2)]);
    u = quietly(0.5, 2, terms, @(x) [1; x < 0.5], @held, [0 0.4999 0.5001 1], [0 1]);
    assert_close(u(2, :, 2), erfcx(1) * [1 1 0 0], 1e-8);
end

function a_condition_may_read_the_other_end
    % u(0) = u(2 pi), and the flux that the exact solution has at the other end.
    ends = @(xl, ul, xr, ur, t) deal(ul - ur, 0, -exp(-t), 1);
    assert_close(quietly(1, 0, @heat, @sin, ends, [0 1 2 * pi], [0 1])(2, 2), exp(-1) * sin(1), 1e-8);
end

function complex_terms_make_a_complex_solution
    soliton = @(x, t, u, ux) deal(1, 0.5i * ux, 1i * abs(u)^2 * u);
    assert_close(quietly(1, 0, soliton, @sech, @sealed, [-30 1 30], [0 1])(2, 2), sech(1) * exp(0.5i), 1e-8);
    late = @(x, t, u, ux) deal(1, ux, sqrt(1 - t));
    assert_close(quietly(1, 0, late, @(x) 0, @sealed, [0 1], [0 2])(2, 1), (1 + 1i) * 2 / 3, 1e-8);
end

function a_function_that_is_not_translated_still_works
    terms = @(x, t, u, ux) deal(1, ux, besselj(0, u) - besselj(0, exp(-t) * cos(x)));
    [u, sol] = quietly(1, 0, terms, @cos, @sealed, [0 pi], [0 1], 'Tol', 1e-5);
    assert_close(u(2, :), exp(-1) * [1 -1], 1e-5);
    assert(~sol.stats.translated && any(strfind(sol.stats.obstacle, 'besselj')));
end

function options_and_parameters_come_as_in_pdepe
    terms = @(x, t, u, ux, k, given) deal(1, k * ux, given.rate * u);
    ends = @(xl, ul, xr, ur, t, ~, ~) deal(ul, 0, ur, 0);
    for options = {[], odeset('RelTol', 1e-9, 'AbsTol', 1e-3, 'MaxStep', 0.1)}
        [u, sol] = chebfrac.fpdepe(1, 0, terms, @(x, k, ~) k * sin(x), ends, [0 1 pi], [0 1], options{1}, 2, ...
                                   struct('rate', 3));
        assert(abs(u(2, 2) - 2 * exp(1) * sin(1)) < 1e-8 && sol.stats.translated);
    end
end

function events_are_found_and_may_end_the_run_before_a_blow_up
    events = @(m, t, xmesh, umesh) deal(umesh(1) - [2; 10; 3], [0; 1; 0], [0; 1; -1]);
    [u, t, at_events, te, ie] = quietly(1, 0, @(x, t, u, ux) deal(1, ux, u^2), @(x) 1, @sealed, [0 1], 0:0.4:2, ...
                                        odeset('Events', events));
    assert_close([te, ie], [0.5 1; 0.9 2], 1e-8);
    assert_close([t, u(:, 2)], [0 1; 0.4 1 / 0.6; 0.8 5; 0.9 10], 1e-6);
    assert_close(at_events, [2 2; 10 10], 1e-8);
end

function initial_values_that_hold_only_on_the_mesh_are_taken_there
    x = linspace(0, pi, 21);
    table = cos(x) + cos(3 * x);
    u = quietly(1, 0, @heat, @(y) table(x == y), @sealed, x, [0 0.1]);
    assert_close(u(2, :), exp(-0.1) * cos(x) + exp(-0.9) * cos(3 * x), 1e-8);
    u = quietly(1, 0, @heat, @(y) rand, @sealed, x, [0 30]);
    assert_close(u(2, :), trapz(x, u(1, :)) / pi + 0 * x, 1e-8);
    [~, message] = with_warning(@() quietly(1, 0, @heat, @(y) y == 0.5, @sealed, 0:0.25:1, [0 1]));
    assert(any(strfind(message, 'spike at the one point x = 0.5')), message);
end

function a_front_with_a_kink_comes_back_with_an_honest_warning
    % Barenblatt's solution of the porous medium equation.
    exact = @(t, x) max(0, 1 - x.^2 / (1 + 6 * t)^(2 / 3)) / (1 + 6 * t)^(1 / 3);
    x = -3:0.05:3;
    inputs = {1, 0, @(x, t, u, ux) deal(1, u * ux, 0), @(x) exact(0, x), @sealed, x, [0 0.5], 'Effort', 0.3};
    [both, message] = with_warning(@() nthargout(1:2, @quietly, inputs{:}));
    err = norm(both{1}(2, :) - exact(0.5, x), Inf);
    assert(any(strfind(message, 'raise Effort')) && err < 2 * both{2}.err && err < 0.03, '%g: %s', err, message);
end

function no_error_runs_ahead_of_a_front_into_an_unstable_state
    % Far ahead of Fisher's front the equation is linear, and u is e^t times the solution of the heat equation.
    inputs = {1, 0, @(x, t, u, ux) deal(1, ux, u * (1 - u)), @(x) x < 1, @sealed, [0 100 160], [0 36 60]};
    [u, message] = with_warning(@() quietly(inputs{:}));
    assert(isempty(message), message);
    assert_close(u(:, 1), [1; 1; 1], 1e-8);
    assert(abs(u(2, 2)) < exp(36) * erfc(99 / 12) + 1e-8 && abs(u(3, 3)) < exp(60) * erfc(159 / sqrt(240)) + 1e-8);
end

function a_table_of_boundary_values_is_followed_through_each_kink
    [t, values, k] = deal([0 0.005 0.01 0.05 0.1 0.5 1 1.5 2], 25:5:65, 419 / 35840);
    ends = @(xl, ul, xr, ur, s) deal(ul - interp1(t, values, s), 0, 0, 1);
    inputs = {1, 0, @(x, t, u, ux) deal(35840, 419 * ux, 0), @(x) 25, ends, [0 0.02 1], t};
    [u, message] = with_warning(@() quietly(inputs{:}));
    assert(isempty(message), message);
    % The responses of a half line to ramps, by the second integral of erfc.
    since = t(6) - t(1:5);
    z = 0.02 ./ (2 * sqrt(k * since));
    ramps = since .* ((1 + 2 * z.^2) .* erfc(z) - 2 * z .* exp(-z.^2) / sqrt(pi));
    assert_close(u(6, 2), 25 + ramps * diff([0, diff(values(1:6)) ./ diff(t(1:6))])', 1e-8);
end

function [pl, ql, pr, qr] = with_cut_off(~, ~, ~, ur, ~)
    persistent is_off
    is_off = isequal(is_off, true) || ur > 1;
    [pl, ql, pr, qr] = deal(0, 1, is_off - 1, 1);
end

function a_function_that_remembers_or_is_random_is_refused
    assert_error(@() quietly(1, 0, @heat, @(x) 0.5, @with_cut_off, [0 1], [0 1]), 'invalidArgument', ...
                 'bcfun gives other values .* Events');
    assert_error(@() quietly(1, 0, @(x, t, u, ux) deal(1, ux, randn), @sin, @held, [0 pi], [0 1]), ...
                 'invalidArgument', 'pdefun gives other values');
end

function the_start_itself_is_in_no_transient
    [x, u0] = deal(0:0.25:1, @(x) abs(x - 0.3)^0.1);
    [u, message] = with_warning(@() quietly(1, 0, @heat, u0, @sealed, x, [2 3]));
    assert(isempty(message) && isequal(u(1, :), arrayfun(u0, x)), message);
end

function bad_input_is_named_with_its_place
    run = @(terms, varargin) quietly(0.8, 0, terms, @(x) [1; 1] * sin(pi * x), varargin{:}, [0 1], [0 1]);
    cases = {@(x, t, u, ux) deal([1; 1], ux(1), u), @held, 'wrongSize', ...
             'pdefun must give in f 2 number.*1x1 double at x = .*, t = '
             @heat, @(xl, ul, xr, ur, t) deal(ul, [0; 0], ur, [0; 0; 0]), 'wrongSize', 'bcfun must give in qr 2 number'
             @(x, t, u, ux) ux, @held, 'handleFailed', 'pdefun failed at x = .*\[c, f, s\] = pdefun\(x, t, u, ux\)'
             @(x, t, u, ux) deal([1; x - 0.5], ux, 0 * u), @held, 'invalidArgument', ...
             'pdefun gives c\(2\) = -.* at t = 0, x = '
             @(x, t, u, ux) deal([1; 1 - 2 * t], ux, 0 * u), @held, 'invalidArgument', ...
             'pdefun gives c\(2\) = -.* at t = 0.5'
             @(x, t, u, ux) deal([0; 0], ux, u), @held, 'invalidArgument', 'at least one field must have c > 0'
             @heat, @(xl, ul, xr, ur, t) deal(ul, [0; t > 0.6], ur, [0; 0]), 'invalidArgument', ...
             'bcfun gives ql\(2\) = 1 at t = '
             @heat, @(xl, ul, xr, ur, t) deal(ul, [0; 0], ur, [0.5 - t; 0]), 'invalidArgument', 'qr\(1\) = .*other sign'
             @(x, t, u, ux) deal([1; 1], ux, [0; 0 / (x < 0.7)]), @held, 'notFinite', ...
             'pdefun gives s\(2\) = NaN at t = .*, x = 0.7'
             @heat, @(xl, ul, xr, ur, t) deal(ul, [0; 0], ur / (t < 0.5), [0; 0]), 'notFinite', ...
             'bcfun gives pr\(1\) = .* at t = 0.5'
             @(x, t, u, ux) deal([1; 1], [1; -1] .* ux, 0 * u), @held, 'blowUp', 'backward at t = 0, x = '
             @(x, t, u, ux) deal([1; 1], [1, 4 * t; 1, 1] * ux, 0 * u), @held, 'blowUp', 'backward at t = 0.25'
             @(x, t, u, ux) deal([1; 1], ux, [0; 50 * u(2)^2]), @held, 'blowUp', 'blows up near t = 0.00.*, x = 0.5'};
    for row = cases'
        assert_error(@() run(row{1:2}), row{3:4});
    end
    solve = @(alpha, m, icfun, x, t) quietly(alpha, m, @heat, icfun, @held, x, t);
    assert_error(@() solve(0.5, 1, @sin, [-1 1], [0 1]), 'invalidArgument', 'xmesh is a radius');
    assert_error(@() solve(0.5, 3, @sin, [0 1], [0 1]), 'invalidArgument', 'm must be 0, 1 or 2');
    assert_error(@() solve(0.5, 0, @sin, [0 1], [1 0]), 'invalidArgument', ...
                 'tspan must hold at least 2 numbers that increase');
    assert_error(@() solve([0.5 1], 0, @sin, [0 1], [0 1]), 'invalidArgument', ...
                 'alpha must be one order, or one for each');
    assert_error(@() solve(1.5, 0, @sin, [0 1], [0 1]), 'invalidArgument', '\{u0, ut0\}');
    assert_error(@() solve(0.5, 0, @(x) 0 / (x < 0.5), [0 1], [0 1]), 'notFinite', ...
                 'icfun gives NaN in field 1 at x = 0.5');
end

function a_solution_is_plain_data_with_each_field
    [u, sol] = quietly([1 0.5], 0, @heat, @(x) [1; 2] * sin(x), @held, [0 1 pi], [2 3]);
    file = [tempname '.mat'];
    cleanup = onCleanup(@() delete(file));
    save('-v7', file, 'sol');
    assert_close(chebfrac.deval(load(file).sol, [2 3], [0 1 pi]), u, 1e-8);
    assert_close(chebfrac.deval(sol, 2.25, 2), cat(3, exp(-0.25), 2 * erfcx(0.5)) * sin(2), 1e-8);
    assert_error(@() chebfrac.deval(setfield(sol, 'version', 4), 2, 1), 'unknownVersion', 'version 4');
end

function each_field_is_plotted
    [~, sol] = quietly([1 0.5], 0, @heat, @(x) [1; 2] * sin(x), @held, [0 pi], [2 3]);
    set(0, 'DefaultFigureVisible', 'off');
    surfaces = chebfrac.plot(sol);
    assert_close(cellfun(@(z) max(z(:)), get(surfaces, 'ZData')), [1; 2], 1e-3);
    clf;
    assert_close(cellfun(@max, get(chebfrac.plot(sol, 'animate'), 'YData')), [exp(-1); 2 * erfcx(1)], 1e-3);
    close all;
end

function a_jump_that_enters_late_is_smoothed_too
    inflow = @(xl, ul, xr, ur, t) deal(ul - (t > 0.5), 0, ur, 1);
    inputs = {1, 0, @(x, t, u, ux) deal(1, -u, 0), @(x) 0, inflow, [0 0.25 0.75 1], [0 1], 'Effort', 0.1};
    [u, message] = with_warning(@() quietly(inputs{:}));
    assert(any(strfind(message, 'raise Effort')) && norm(u(2, :) - [1 1 0 0], Inf) < 0.02, '%s', message);
end

function a_layer_after_a_late_break_is_not_joined_for_ever
    % Far from the other end, this is a step into a half-line: a Wright function, whose first terms serve.
    [alpha, a, start] = deal(0.2585248329016403, 0.060048995882150305, 0.5253846356469151);
    ax = chebfrac.axis([0 1], 'Diffusion', a, 'Conductivity', @(x) 1 - 0.98105 * (x >= 0.59582), ...
                       'Left', {'dirichlet', @(t, x) t > start & t <= 0.5621451011185316});
    sol = chebfrac.fpde(alpha, 1, ax, 0);
    [k, z] = deal(0:30, 0.02 / sqrt(a * 2e-4^alpha));
    assert(abs(chebfrac.deval(sol, start + 2e-4, 0.02) - ...
               sum((-z).^k ./ factorial(k) ./ gamma(1 - k * alpha / 2))) < 1e-5);
    assert(sol.err < 1e-10);
end
