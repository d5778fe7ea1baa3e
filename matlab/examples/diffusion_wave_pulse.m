% Between diffusion (alpha = 1) and waves (alpha = 2), a pulse at rest splits in two and both halves
% travel, but they fade and spread on the way. For alpha > 1 the initial rate is needed too.
ring = chebfrac.axis([-6 6], 'Periodic', true);
pulse = @(x) exp(-4 * x.^2);
sol = chebfrac.fpde(1.7, 3, ring, {pulse, 0});

clf;
chebfrac.plot(sol);
