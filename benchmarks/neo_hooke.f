C The yardstick: a compressible neo-Hookean UMAT for 3-D elements, with
C W = C10 (I1 - 3) + K (J - 1)^2 / 2 and PROPS = (K, C10).
      SUBROUTINE NEO_HOOKE(STRESS, STATEV, DDSDDE, SSE, SPD, SCD, RPL,
     &  DDSDDT, DRPLDE, DRPLDT, STRAN, DSTRAN, TIME, DTIME, TEMP, DTEMP,
     &  PREDEF, DPRED, CMNAME, NDI, NSHR, NTENS, NSTATV, PROPS, NPROPS,
     &  COORDS, DROT, PNEWDT, CELENT, DFGRD0, F, NOEL, NPT, LAYER,
     &  KSPT, JSTEP, KINC)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      CHARACTER(80) CMNAME
      DIMENSION STRESS(NTENS), DDSDDE(NTENS,NTENS), PROPS(NPROPS),
     &  F(3,3), B(6), STATEV(*), DDSDDT(*), DRPLDE(*), STRAN(*),
     &  DSTRAN(*), TIME(*), PREDEF(*), DPRED(*), COORDS(*), DROT(*),
     &  DFGRD0(*), JSTEP(*)
      DET = F(1,1)*(F(2,2)*F(3,3) - F(2,3)*F(3,2))
     &  - F(1,2)*(F(2,1)*F(3,3) - F(2,3)*F(3,1))
     &  + F(1,3)*(F(2,1)*F(3,2) - F(2,2)*F(3,1))
      S = DET**(-2D0/3D0)
      DO I = 1, 3
        B(I) = S*(F(I,1)**2 + F(I,2)**2 + F(I,3)**2)
      END DO
      B(4) = S*(F(1,1)*F(2,1) + F(1,2)*F(2,2) + F(1,3)*F(2,3))
      B(5) = S*(F(1,1)*F(3,1) + F(1,2)*F(3,2) + F(1,3)*F(3,3))
      B(6) = S*(F(2,1)*F(3,1) + F(2,2)*F(3,2) + F(2,3)*F(3,3))
      BMEAN = (B(1) + B(2) + B(3))/3D0
      G = 2D0*PROPS(2)/DET
      G23 = 2D0*G/3D0
      BULK = PROPS(1)*(2D0*DET - 1D0)
      SSE = 3D0*PROPS(2)*(BMEAN - 1D0) + PROPS(1)*(DET - 1D0)**2/2D0
      P = PROPS(1)*(DET - 1D0)
      STRESS(1) = G*(B(1) - BMEAN) + P
      STRESS(2) = G*(B(2) - BMEAN) + P
      STRESS(3) = G*(B(3) - BMEAN) + P
      STRESS(4) = G*B(4)
      STRESS(5) = G*B(5)
      STRESS(6) = G*B(6)
      DDSDDE(1,1) = G23*(B(1) + BMEAN) + BULK
      DDSDDE(2,2) = G23*(B(2) + BMEAN) + BULK
      DDSDDE(3,3) = G23*(B(3) + BMEAN) + BULK
      DDSDDE(1,2) = G23*(BMEAN - B(1) - B(2)) + BULK
      DDSDDE(1,3) = G23*(BMEAN - B(1) - B(3)) + BULK
      DDSDDE(2,3) = G23*(BMEAN - B(2) - B(3)) + BULK
      DDSDDE(1,4) = G23*B(4)/2D0
      DDSDDE(2,4) = G23*B(4)/2D0
      DDSDDE(3,4) = -G23*B(4)
      DDSDDE(1,5) = G23*B(5)/2D0
      DDSDDE(2,5) = -G23*B(5)
      DDSDDE(3,5) = G23*B(5)/2D0
      DDSDDE(1,6) = -G23*B(6)
      DDSDDE(2,6) = G23*B(6)/2D0
      DDSDDE(3,6) = G23*B(6)/2D0
      DDSDDE(4,4) = G*(B(1) + B(2))/2D0
      DDSDDE(5,5) = G*(B(1) + B(3))/2D0
      DDSDDE(6,6) = G*(B(2) + B(3))/2D0
      DDSDDE(4,5) = G*B(6)/2D0
      DDSDDE(4,6) = G*B(5)/2D0
      DDSDDE(5,6) = G*B(4)/2D0
      DO I = 2, NTENS
        DO K = 1, I - 1
          DDSDDE(I,K) = DDSDDE(K,I)
        END DO
      END DO
      END
