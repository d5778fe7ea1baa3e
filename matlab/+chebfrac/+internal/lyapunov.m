function X = lyapunov(A, B, C, E)
    % The three forms of lyap.
    chebfrac.internal.require_inputs('lyap', nargin, {'A', 'Q'});
    A = chebfrac.internal.as_matrix('lyap', 'A', A);
    n = size(A, 1);
    if nargin == 3
        B = chebfrac.internal.as_matrix('lyap', 'B', B);
        C = chebfrac.internal.as_matrix('lyap', 'C', C, n, size(B, 1));
        X = chebfrac.internal.solve_sylvester('lyap', {'A with B', 'C'}, {A, B.'}, -C);
        return
    end
    Q = chebfrac.internal.as_matrix('lyap', 'Q', B, n, n);
    if nargin == 4 && ~isempty(C)
        chebfrac.internal.fail('lyap', 'invalidArgument', 'C must be [] when E is given');
    elseif nargin == 4 && ~(isnumeric(E) && isempty(E))
        X = generalized(A, Q, chebfrac.internal.as_matrix('lyap', 'E', E, n, n));
    else
        X = chebfrac.internal.solve_sylvester('lyap', {'A', 'Q'}, {A, conj(A)}, -Q);
    end
    if isequal(Q, Q')
        X = X / 2 + X' / 2;
    end
end

function X = generalized(A, Q, E)
    % A and E have the same role, so the better conditioned is divided out. Iterative refinement
    % then wins back the digits that this costs.
    if rcond(A) > rcond(E)
        [A, E] = deal(E, A);
    end
    if rcond(E) < eps
        chebfrac.internal.fail('lyap', 'singular', 'A and E are singular to working precision, and so is the equation');
    end
    F = E \ A;
    X = zeros(size(Q));
    residual = Q;
    for step = 1:20
        X = X - chebfrac.internal.solve_sylvester('lyap', {'A with E', 'Q'}, {F, conj(F)}, (E \ residual) / E');
        residual = A * X * E' + E * X * A' + Q;
        if norm(residual, 'fro') <= 8 * eps * norm(A, 'fro') * norm(E, 'fro') * norm(X, 'fro')
            return
        end
    end
    chebfrac.internal.fail('lyap', 'singular', 'A and E are both too ill-conditioned for an accurate solution');
end
