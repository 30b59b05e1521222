; Connectives, ite, div and mod, congruence and linear arithmetic.
(declare-sort U 0)
(declare-fun red (U) Bool)
(declare-const x U) (declare-const y U)
(declare-const p Bool) (declare-const n Int) (declare-const m Int)
(assert (and (= p (= (mod n 2) 0)) (= n (* 2 (div m 3)))))
(assert (red (ite p x y)))
(assert (or (not (red x)) false))
(check-sat)
