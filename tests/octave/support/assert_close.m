function assert_close(actual, expected, tolerance)
    % Equal sizes, and no entry off by more than TOLERANCE.
    assert(isequal(size(actual), size(expected)), 'size %s, not %s', mat2str(size(actual)), mat2str(size(expected)));
    assert(all(abs(actual(:) - expected(:)) <= tolerance), 'off by %g, more than %g', ...
           max(abs(actual(:) - expected(:))), tolerance);
end
