function require_inputs(caller, given, names)
    % Fails unless all the arguments NAMES are among the GIVEN first.
    if given < numel(names)
        chebfrac.internal.fail(caller, 'missingArgument', '%s is missing; call it as %s(%s)', ...
                               names{given + 1}, caller, strjoin(names, ', '));
    end
end
