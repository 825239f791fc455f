document.body.append('Riskrail');
