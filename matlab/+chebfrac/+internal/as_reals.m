function value = as_reals(caller, name, value)
    % As as_array, for an array that must be real.
    value = chebfrac.internal.as_array(caller, name, value);
    if ~isreal(value) && any(imag(value(:)) ~= 0)
        chebfrac.internal.fail(caller, 'invalidArgument', '%s must be real, but is complex', name);
    end
    value = real(value);
end
