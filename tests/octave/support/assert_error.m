function assert_error(action, reason, pattern)
    % ACTION must raise chebfrac:REASON, with a message that matches PATTERN.
    try
        action();
    catch failure
        assert(strcmp(failure.identifier, ['chebfrac:' reason]) && ...
               ~isempty(regexp(failure.message, pattern, 'once')), ...
               '%s raised %s: %s', func2str(action), failure.identifier, failure.message);
        return
    end
    error('%s raised no error', func2str(action));
end
