function tests = test_matrices
    tests = localfunctions;
end

function largest_entries_are_the_papers
    [hatD, D] = CaputoMatrix(100, 0.37, 1.2, 100);
    [hatE, E] = RiemannLiouvilleMatrix(100, 0.37, 1.2, 5);
    assert(cellfun(@(A) max(abs(A(:))), {hatD, D, hatE, E}), [46.0508, 26.2840, 1.2029, 0.19984], ...
           [5e-5, 5e-5, 5e-5, 5e-6]);
end

function fast_waves_stay_accurate_up_to_degree_1000
    for N = [175, 401, 1000]
        [~, D, t] = CaputoMatrix(N, 0.97, 2);
        exact = (110i)^0.97 * exp(110i * t) .* (1 - igamma(0.03, 110i * t) / gamma(0.03));
        assert(max(abs(D(1:N, :) * exp(110i * t) ./ exact(1:N) - 1)) < 1e-10);
    end
end

function whole_orders_are_ordinary_derivatives
    [~, DM] = chebdif(13, 3);
    for order = 1:3
        [~, D] = CaputoMatrix(12, order, 2);
        assert_close(D, DM(:, :, order), eps(max(D(:))));
    end
    assert(nthargout(2, @CaputoMatrix, 9, 0, 3), full(eye(10)));
    assert(nthargout(2, @RiemannLiouvilleMatrix, 9, 0, 3), full(eye(10)));
    assert(nthargout(1:2, @CaputoMatrix, 2, 2.5, 1), {zeros(3), zeros(3)});
    assert(nthargout(1:3, @CaputoMatrix, 1, 1, 2), {[0 1; 0 1], [1 -1; 1 -1] / 2, [2; 0]});
end

function all_forms_of_a_number_give_the_same_bits
    all_of = @(varargin) nthargout(1:3, @CaputoMatrix, varargin{:});
    for form = {'0.37', '37/100', ' 3.7E-1 ', '3.7D-1', sparse(0.37), complex(0.37, 0)}
        assert(all_of(20, form{1}, '1.2'), all_of(20, 0.37, 1.2));
    end
    assert(all_of(int32(8), single(0.5), uint8(2)), all_of(8, '1/2', 2));
    assert(all_of(8, ' 1 / 3 ', 'pi'), all_of(8, 1 / 3, pi));
    assert(all_of(8, (0.1 + 0.2) * 10, 1), all_of(8, 3, 1));
    assert(~isequal(all_of(20, sprintf('%.40f', 0.37), 1.2), all_of(20, 0.37, 1.2)));
end

function dropped_outputs_change_nothing
    [hat, D, t] = RiemannLiouvilleMatrix(30, 0.5, 2);
    [~, ~, t_alone] = RiemannLiouvilleMatrix(30, 0.5, 2);
    [E, ~, hat_again] = chebfrac.intmat(30, 0.5, 2);
    assert({RiemannLiouvilleMatrix(30, 0.5, 2), t_alone, E, hat_again}, {hat, t, D, hat});
end

function the_graded_basis_resolves_relaxation
    % D^(1/2) y = -10 y, in integral form.
    [E, t] = chebfrac.intmat(64, 0.5, 5, 'grading', 0.5);
    assert_close((eye(65) + 10 * E) \ ones(65, 1), erfcx(10 * sqrt(t)), 1e-14);
    D = chebfrac.diffmat(8, 0.5, 1, 'Grading', 0.25);
    assert(isnan(D), (1:9)' == 9 & true(1, 9));
end

function space_matrices_follow_their_conventions
    [x, DM] = herdif(16, 2, 1.4);
    assert_close([x(end), DM(1, 2, 1), DM(1, 1, 2), DM(1, 2, 2)], ...
                 [3.3490992423613, 1.516874204469111, -7.196941743904393, 5.184052545365732], 1e-13);
    assert_close(lagdif(3, 1, 2), [0; 2 - sqrt(2); 2 + sqrt(2)] / 2, eps);
    assert(nthargout(1:2, @chebdif, 3, 1), {[1; 0; -1], [3 -4 1; 1 0 -1; -1 4 -3] / 2});
    [x, D] = fourdif(6, 1);
    assert_close([x, D(:, 1)], [(0:5)' * pi / 3, [0; (-1).^(1:5)' .* cot((1:5)' * pi / 6) / 2]], 1e-15);
    [x, DM] = herdif(1000, 2, 1);
    assert_close(DM(:, :, 2) * exp(-x.^2), (4 * x.^2 - 2) .* exp(-x.^2), 1e-12);
    [x, DM] = lagdif(1000, 1, 1);
    assert_close(DM * exp(-x), -exp(-x), 1e-12);
end

function igamma_broadcasts_and_is_real_where_it_can_be
    assert_close(igamma([1; 2], [0 1 Inf]), [1, exp(-1), 0; 1, 2 * exp(-1), 0], eps);
    assert(isreal(igamma(0, 1)) && isnan(igamma(1, NaN)) && isempty(igamma(1, [])));
    assert_close(igamma(-1, -1), -0.82316401210310848 + pi * 1i, 1e-15);
    assert_error(@() igamma(200, 1), 'overflow', 'z = ');
end

function bad_arguments_are_named
    assert_error(@() CaputoMatrix(8, -0.5, 1), 'invalidArgument', ': a must.*RiemannLiouvilleMatrix');
    assert_error(@() CaputoMatrix(8.5, 0.5, 1), 'invalidArgument', ': N must be a whole');
    assert_error(@() CaputoMatrix(1e9, 0.5, 1), 'limit', ': N may be at most 16384');
    assert_error(@() CaputoMatrix(8, 51, 1), 'limit', ': a may be at most 50');
    assert_error(@() CaputoMatrix(8, 0.5, 0), 'invalidArgument', ': T must be positive');
    assert_error(@() CaputoMatrix(8, '0,37', 1), 'invalidArgument', ': a must.*decimal comma');
    assert_error(@() CaputoMatrix(8, 0.5, 'exit(1)'), 'invalidArgument', ': T must');
    assert_error(@() CaputoMatrix(8, 3, 1e-200), 'overflow', ': T = ');
    assert_error(@() chebfrac.diffmat(8, 1.5, 1, 'Grading', 0.5), 'invalidArgument', 'alpha may be at most 1');
    assert_error(@() chebfrac.intmat(8, 0.5, 1, 'Grading', 2), 'invalidArgument', 'Grading must');
    assert_error(@() chebfrac.intmat(1025, 0.5, 1, 'Grading', 0.5), 'limit', 'N may be at most 1024');
end
