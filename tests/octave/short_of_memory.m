function tests = short_of_memory
    % For a host under ulimit -v of about 3 GB.
    tests = localfunctions;
end

function large_jobs_fail_and_small_ones_then_work
    line = chebfrac.axis([0 1], 'Points', 150);
    for job = {@() chebfrac.diffmat(16384, 0.5, 1) + CaputoMatrix(16384, 0.5, 1), ...
               @() sylvesterND({speye(9000), 1}, ones(9000, 1)), ...
               @() multND1(ones(3e4, 1), 1i * ones(1, 3e4)), @() multND1(speye(3e4), ones(3e4, 1)), ...
               @() herdif(4096, 16, 1), ...
               @() igamma(ones(3e4, 1), ones(1, 3e4)), @() chebfrac.fpde(0.5, 1, {line, line, line}, 0, 'Nt', 64)}
        assert_error(job{1}, 'outOfMemory', 'memory');
        assert(sylvesterND({2, 2}, 8), 2);
    end
end
