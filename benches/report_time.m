function seconds = report_time(name, target, action, runs)
    % Prints the median time of a handle that has no peer.
    times = zeros(1, runs);
    for k = 1:runs
        started = tic;
        value = action(); %#ok<NASGU>
        times(k) = toc(started);
    end
    seconds = median(times);
    fprintf('%-46s %8.4f s (%.3g to %.3g)  %s\n', name, seconds, min(times), max(times), target);
end
