function medians = compare(name, target, first, second, is_right, runs)
    % Times two handles in turn and prints the ratio. IS_RIGHT(value, side) checks each answer.
    seconds = zeros(2, runs);
    sides = {first, second};
    for k = 1:2 * runs
        side = 2 - mod(k, 2);
        started = tic;
        value = sides{side}();
        seconds(k) = toc(started);
        assert(is_right(value, side), '%s: side %d is wrong', name, side);
        clear value;
        % OpenBLAS's threads spin for a while, and would share the cores with the next run.
        pause(0.2);
    end
    ratios = seconds(1, :) ./ seconds(2, :);
    medians = median(seconds, 2);
    fprintf('%-46s %8.4f s / %8.4f s = %7.3g (%.3g to %.3g)  %s\n', name, medians, median(ratios), min(ratios), ...
            max(ratios), target);
end
