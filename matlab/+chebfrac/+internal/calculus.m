function [y, err] = calculus(caller, kind, f, alpha, t, settings)
    % What fracdiff and fracint share. KIND is a code of chebfrac_fractional.
    [job.alpha, order] = chebfrac.internal.as_parameter(caller, 'alpha', alpha);
    t = chebfrac.internal.as_reals(caller, 't', t);
    [~, start] = chebfrac.internal.as_parameter(caller, 'Start', settings.Start);
    grading = chebfrac.internal.as_grading(caller, settings.Grading);
    job.tolerance = chebfrac.internal.as_positive(caller, 'Tol', settings.Tol);
    is_handle = isa(f, 'function_handle');
    if ~(isnumeric(settings.End) && isempty(settings.End))
        [~, last] = chebfrac.internal.as_parameter(caller, 'End', settings.End);
        if last <= start
            chebfrac.internal.fail(caller, 'invalidArgument', 'End must be after Start = %g, but is %g', start, last);
        end
    elseif ~is_handle
        chebfrac.internal.fail(caller, 'missingArgument', ...
                               'f must be a function handle, or samples at the nodes with the option End');
    elseif any(t(:) > start)
        last = max(t(:));
    else
        last = start + max(1, abs(start));
    end
    outside = find(~(t >= start & t <= last + 4 * eps(last)), 1);
    if ~isempty(outside)
        chebfrac.internal.fail(caller, 'invalidArgument', ...
                               't must be finite and lie in [%g, %g], from Start to End, but holds %g', start, last, ...
                               t(outside));
    end
    job.caller = caller;
    job.kind = kind;
    job.order = order;
    job.length = last - start;
    job.t = min(t(:) - start, job.length);
    job.names = {'n', 'numel(f) - 1', 't_end', 'End - Start', 'grading', 'Grading', 'rl_matrix', 'chebfrac.fracint', ...
                 'caputo_matrix', 'chebfrac.fracdiff'};
    if is_handle
        f = chebfrac.internal.as_function(caller, 'f', f, {'t'});
        at = @(times, is_new) zeros(size(times)) + ...
            chebfrac.internal.sample(caller, 'f', f, {min(start + times, last)}, {'t'}, is_new);
        [y, err, is_resolved, advice] = adapt(job, at, grading);
    else
        if ~isvector(f) || numel(f) < 2
            chebfrac.internal.fail(caller, 'invalidArgument', 'f must be a vector of at least 2 samples, but is %s', ...
                                   chebfrac.internal.describe(f));
        end
        [y, err, is_resolved] = evaluate(job, grading, chebfrac.internal.as_array(caller, 'f', f));
        advice = 'give more samples, or use a Grading';
    end
    y = reshape(y, size(t));
    if ~is_resolved
        warning('chebfrac:unresolved', '%s: f is unresolved in t, and the error may be %.1e: %s', caller, err, advice);
    end
end

function [y, err, is_resolved] = evaluate(job, grading, samples)
    [y, err] = chebfrac.internal.native(job.caller, job.names, 'fractional', job.kind, job.alpha, job.length, ...
                                        grading, samples, job.t);
    % A result near zero, as for a constant, is judged by the size that it has for other f.
    natural = max(abs(samples)) * job.length^(job.order * (2 * (job.kind == 2) - 1)) / gamma(1 + job.order);
    is_resolved = err <= job.tolerance * max([abs(y(isfinite(y))); natural]);
end

function [y, err, is_resolved, advice] = adapt(job, at, given)
    % Doubles the degree until the coefficients of f fall to rounding in some basis.
    gradings = {given};
    if isequal(given, 0)
        gradings = num2cell([1, 1 / 2, 1 / 3, 1 / 4, own_grading(job.order), 1 / 5, 1 / 10, 1 / 12, 1 / 20]);
    end
    % Times that are no nodes show what falls between the nodes.
    probes = job.length * mod((1:64)' * 0.618033988749895, 1);
    expected = at(probes, true);
    best = struct('misfit', Inf, 'grading', gradings{1}, 'samples', []);
    for n = 2.^(4:14)
        for k = 1:numel(gradings)
            [~, number] = chebfrac.internal.as_parameter(job.caller, 'Grading', gradings{k});
            if n > 1024 && number ~= 1
                continue
            end
            [~, ~, nodes] = chebfrac.internal.native(job.caller, job.names, 'matrices', 2, n, 0, job.length, ...
                                                     gradings{k}, [0 0 1]);
            samples = at(nodes, false);
            fit = @(times) chebfrac.internal.native(job.caller, job.names, 'fractional', 2, 0, job.length, ...
                                                    gradings{k}, samples, times);
            [~, ~, misfit] = fit([]);
            if misfit == 0
                misfit = max(abs(fit(probes) - expected)) / max([abs([samples; expected]); realmin]);
                if misfit < 1e-11
                    [y, err, is_resolved] = evaluate(job, gradings{k}, samples);
                    advice = 'the derivative magnifies the rounding errors in f; raise Tol to accept that';
                    return
                end
            end
            if misfit < best.misfit
                best = struct('misfit', misfit, 'grading', gradings{k}, 'samples', samples);
            end
        end
    end
    [y, err, is_resolved] = evaluate(job, best.grading, best.samples);
    is_resolved = is_resolved && best.misfit <= job.tolerance;
    advice = 'f is not smooth, or oscillates too fast; split the interval where it is rough, or give a Grading';
end

function grading = own_grading(order)
    % Makes powers of t^order polynomials, as the solutions of equations of that order have them.
    grading = [];
    if order >= 0.01 && order ~= round(order)
        grading = order / ceil(4 * order);
    end
end
