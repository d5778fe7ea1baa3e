function value = as_char(value)
    % MATLAB's "text" as 'text'. Anything else stays as it is.
    if isa(value, 'string') && isscalar(value)
        value = char(value);
    end
end
