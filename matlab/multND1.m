function Y = multND1(A, X)
    % MULTND1  Multiply an array by a matrix along its first dimension.
    %   Y = multND1(A, X) is multND(A, X, 1).
    %
    %   Example:
    %     X = reshape(1:24, 2, 3, 4);
    %     assert(isequal(multND1([-1 1], X), diff(X)))
    %
    %   See also multND, sylvesterND.
    chebfrac.internal.require_inputs('multND1', nargin, {'A', 'X'});
    Y = chebfrac.internal.product('multND1', A, X, 1);
end
