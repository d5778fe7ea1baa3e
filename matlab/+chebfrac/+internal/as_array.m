function value = as_array(caller, name, value)
    % Any kind of numeric array as a full one of doubles.
    if ~(isnumeric(value) || islogical(value) || isa(value, 'sym'))
        chebfrac.internal.fail(caller, 'invalidArgument', '%s must be numeric, but is %s', name, ...
                               chebfrac.internal.describe(value));
    end
    try
        value = full(double(value));
    catch failure
        if isa(value, 'sym')
            chebfrac.internal.fail(caller, 'invalidArgument', '%s must have no symbolic variable', name);
        end
        chebfrac.internal.pass_on(caller, name, failure);
    end
end
