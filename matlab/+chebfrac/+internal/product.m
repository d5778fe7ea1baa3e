function Y = product(caller, A, X, j)
    % The mode product behind multND and multND1.
    j = chebfrac.internal.as_count(caller, 'j', j, 1);
    if max(j, ndims(X)) > 64
        chebfrac.internal.fail(caller, 'limit', 'j and ndims(X) may be at most 64, but are %d and %d', j, ndims(X));
    end
    if ~ismatrix(A) || size(A, 2) ~= size(X, j)
        chebfrac.internal.fail(caller, 'invalidArgument', ...
                               'A must be a matrix with size(X, %d) = %d columns, but A is %s and X is %s', ...
                               j, size(X, j), chebfrac.internal.describe(A), chebfrac.internal.describe(X));
    end
    A = chebfrac.internal.as_array(caller, 'A', A);
    X = chebfrac.internal.as_array(caller, 'X', X);
    Y = chebfrac.internal.native(caller, {'x', 'A times X', 'rows', 'A'}, 'product', ...
                                 [size(X), ones(1, j - ndims(X))], j - 1, A, X);
end
