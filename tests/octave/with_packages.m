function tests = with_packages
    % For a host with the control and symbolic packages loaded.
    tests = localfunctions;
end

function our_lyap_and_igamma_win_and_serve_the_same_calls
    A = [1 2; -3 -4];
    assert_close(lyap(A, 3, [1i; 2]), -(A + 3 * eye(2)) \ [1i; 2], 1e-14);
    assert_close(igamma(1, 2i), exp(-2i), eps);
    assert(isa(igamma(sym(1), 2), 'sym'));
    % The control package's own functions call lyap.
    assert_close(gram(ss(-2, 1, 1, 0), 'c'), 0.25, eps);
end

function symbolic_parameters_are_exact
    expected = nthargout(1:3, @CaputoMatrix, 12, 'exp(-1)', 'pi^2');
    assert(nthargout(1:3, @CaputoMatrix, 12, str2sym('exp(-1)'), sym(pi)^2), expected);
    assert(nthargout(1:3, @CaputoMatrix, 12, vpa(exp(sym(-1)), 50), vpa(str2sym('pi^2'), 50)), expected);
    assert(CaputoMatrix(sym(4), sym(1) / 3, sqrt(sym(2))), CaputoMatrix(4, '1/3', 'sqrt(2)'));
    assert_error(@() CaputoMatrix(4, sym('x'), 1), 'invalidArgument', ': a must');
end

function str2sym_passes_only_formulas
    assert(double(str2sym('2.5e-1 + sqrt(4)*(1 + cos(pi))')), 0.25);
    for text = {'print(1)', 'x.name', '"1"', 'a_b', 'sqrt(4)(1)'}
        assert_error(@() str2sym(text{1}), 'invalidArgument', 'text must be a formula');
    end
end
