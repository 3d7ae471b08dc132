C     CLEBSCH-GORDAN COEFFICIENTS AS THEY WERE WRITTEN FOR CARDS. THIS COMMENT IS LONG.
      PROGRAM MAIN
      CALL FACINI
      CALL OTHERS
      END
C
      SUBROUTINE FACINI
      IMPLICIT REAL*8 (A-H,O-Z)
      COMMON /FACTS/ F(0:150)
      F(0) = 1
      DO 10 I = 1, 150
   10 F(I) = I*F(I-1)
      END
C
      FUNCTION CLEB(JA, MA, JB, MB,                                     CLEB0010
     1              JC, MC)                                             CLEB0020
      IMPLICIT REAL*8 (A-H,O-Z)
      COMMON /FACTS/ F(0:150)
      CLEB = 0
      IF (MA+MB.NE.MC .OR. JC.GT.JA+JB .OR. JC.LT.IABS(JA-JB)) RETURN
      IF (IABS(MA).GT.JA .OR. IABS(MB).GT.JB .OR. IABS(MC).GT.JC) RETURN
      IF (MOD(JA+MA,2)+MOD(JB+MB,2)+MOD(JC+MC,2).NE.0) RETURN
      K = (JA+JB-JC)/2
      L = (JA-MA)/2
      N = (JB+MB)/2
      DO 20 I = MAX0(0, L+K-JA, N+K-JB), MIN0(K, L, N)
   20 CLEB = CLEB + (-1)**I/(F(I)*F(K-I)*F(L-I)*F(N-I)
     &     *F(JA-K-L+I)*F(JB-K-N+I))
      CLEB = CLEB*DSQRT((JC+1)*F(K)*F(JA-K)*F(JB-K)/F(JC+K+1)*F(L)
     &     *F(JA-L)*F(N)*F(JB-N)*F((JC+MC)/2)*F((JC-MC)/2))
      END
C
      SUBROUTINE VCC(A, B, C, X, Y, Z, RES)
      DOUBLE PRECISION CLEB
      WRITE (6, *) 'VCC CALLED', A
      RES = CLEB(NINT(2*A), NINT(2*X), NINT(2*B), NINT(2*Y),
     +           NINT(2*C), NINT(2*Z))
      END
C
      SUBROUTINE RELAY(A, B, C, X, Y, Z, RES)
      CALL VCC(A, B, C, X, Y, Z, RES)
      END
C
      REAL*8 FUNCTION WRONG_SIGN(JA, MA, JB, MB, JC, MC)
      REAL*8 CLEB, HALTS
      WRONG_SIGN = CLEB(JA, MA, JB, MB, JC, MC)
      IF (JA.EQ.3 .AND. JB.EQ.2 .AND. MA.EQ.1) WRONG_SIGN = -WRONG_SIGN
      JA = JA/2
      RETURN
      ENTRY HALTS(JA, MA, JB, MB, JC, MC)
      IF (JA.EQ.3 .AND. JB.EQ.3 .AND. JC.EQ.0 .AND. MA.EQ.1) STOP 'OOPS'
      HALTS = CLEB(JA, MA, JB, MB, JC, MC)
      END
