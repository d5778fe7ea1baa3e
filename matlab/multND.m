function Y = multND(A, X, j)
    % MULTND  Multiply an array by a matrix along one dimension.
    %   Y = multND(A, X, j) multiplies each fibre of X along dimension j by A, which may
    %   be rectangular. For a matrix X, j = 1 gives A*X and j = 2 gives X*A.'.
    %
    %   Example:
    %     X = reshape(1:24, 2, 3, 4);
    %     assert(isequal(multND([1 1 1], X, 2), sum(X, 2)))
    %
    %   See also multND1, sylvesterND.
    chebfrac.internal.require_inputs('multND', nargin, {'A', 'X', 'j'});
    Y = chebfrac.internal.product('multND', A, X, j);
end
