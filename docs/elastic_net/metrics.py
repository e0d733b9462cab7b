def model_error(fit, draw):
    miss = fit.coef - draw.beta
    return miss @ draw.covariance @ miss
