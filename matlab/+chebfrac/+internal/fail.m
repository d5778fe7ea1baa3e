function fail(caller, reason, template, varargin)
    % Raises the error chebfrac:REASON in the name of the function that the user called.
    error(['chebfrac:' reason], ['%s: ' template], caller, varargin{:});
end
