\ nk, rver l an un060e.
mAXImize
 ÿÿÿ[gainþÿÿâˆ’ÿÿ\ a –
eND
