function value = as_flag(caller, name, value)
    % true or false, also from 1, 0, 'on' and 'off'.
    if ischar(value) && isrow(value) && any(strcmpi(value, {'on', 'off'}))
        value = strcmpi(value, 'on');
    elseif ~((isnumeric(value) || islogical(value)) && isscalar(value) && (value == 0 || value == 1))
        chebfrac.internal.fail(caller, 'invalidArgument', '%s must be true or false, but is %s', name, ...
                               chebfrac.internal.describe(value));
    end
    value = full(value == 1);
end
