function tests = test_calculus
    tests = localfunctions;
end

function value = of_exponential(alpha, m, t)
    % The Caputo derivative of exp(i m t) by its power series, or for alpha < 0 its integral.
    n = max(ceil(alpha), 0);
    value = (1i * m)^n * t.^(n - alpha) .* mittag_leffler(1, n + 1 - alpha, 1i * m * t);
end

function smooth_functions_reach_1e_12
    t = reshape(linspace(0, 1.2, 24), 2, 3, 4);
    f = @(t) exp(2i * t);
    [~, nodes] = chebfrac.intmat(100, 0, 1.2);
    for alpha = [0.37, 1, 1.3]
        assert_close(chebfrac.fracdiff(f, alpha, t), of_exponential(alpha, 2, t), 1e-12);
        assert_close(chebfrac.fracdiff(f(nodes).', alpha, t, 'End', 1.2), of_exponential(alpha, 2, t), 1e-12);
        assert_close(chebfrac.fracint(f, alpha, t), of_exponential(-alpha, 2, t), 1e-14);
    end
    assert_close(chebfrac.fracdiff(@(t) t, 0.9, 0.6), 0.99879061078453976, 1e-15);
    assert(chebfrac.fracdiff(@(t) 3, 0.5, [0 1]), [0 0]);
    assert(chebfrac.fracint(@cos, 0.5, zeros(0, 3)), zeros(0, 3));
end

function fast_waves_are_resolved
    t = [0.01, 1, 2];
    exact = (330i)^0.97 * exp(330i * t) .* (1 - igamma(0.03, 330i * t) / gamma(0.03));
    assert_close(chebfrac.fracdiff(@(t) exp(330i * t), 0.97, t, 'Tol', 1e-9), exact, 1e-8);
end

function powers_find_their_grading
    t = [0, 1e-6, 0.3, 2];
    assert_close(chebfrac.fracint(@sqrt, 0.5, t), t * sqrt(pi) / 2, 1e-14);
    for power = [0.37, 1 / 3, 0.5, 1 / sqrt(2), 2.5]
        assert_close(chebfrac.fracdiff(@(t) 1 + t.^power, 0.3, t), ...
                     gamma(power + 1) / gamma(power + 0.7) * t.^(power - 0.3), 1e-10);
    end
    assert_close(chebfrac.fracdiff(@(t) t + t.^1.5, 1.3, [0 0.3 2]), gamma(2.5) / gamma(1.2) * [0 0.3 2].^0.2, 1e-10);
    assert_close(chebfrac.fracdiff(@sqrt, 0.5, t, 'Grading', '1/2'), gamma(1.5) + 0 * t, 1e-13);
    assert_error(@() chebfrac.fracdiff(@sqrt, 1.5, 1), 'invalidArgument', 'does not exist');
end

function any_terminal_and_both_derivatives
    t = [-0.5; 1];
    assert_close(chebfrac.fracint(@(t) sqrt(t + 1), 0.5, t, 'Start', -1), (t + 1) * sqrt(pi) / 2, 1e-13);
    assert_close(chebfrac.fracdiff(@exp, 1.5, t, 'start', -1, 'type', 'RL'), ...
                 (t + 1).^-1.5 .* mittag_leffler(1, -0.5, t + 1) / exp(1), 1e-12);
    assert(chebfrac.fracdiff(@cos, 0.5, 0, 'Type', 'rl'), Inf);
    assert(chebfrac.fracdiff(@sin, 0.5, 0, 'Type', 'rl'), 0);
    assert_error(@() chebfrac.fracint(@sin, 0.5, t), 'invalidArgument', 't must.*Start');
    assert_error(@() chebfrac.fracdiff(@sin, -0.5, 1), 'invalidArgument', 'chebfrac.fracint');
end

function what_is_unresolved_warns
    [y, message] = with_warning(@() chebfrac.fracdiff(@(t) abs(t - 0.5), 0.5, 1));
    assert(any(strfind(message, 'unresolved')) && abs(y - (2 * sqrt(0.5) - 1) / gamma(1.5)) < 1e-4);
    [~, nodes] = chebfrac.intmat(12, 0, 1);
    [~, message] = with_warning(@() chebfrac.fracint(sin(30 * nodes), 0.5, 1, 'End', 1));
    assert(any(strfind(message, 'more samples')));
end
