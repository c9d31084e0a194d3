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
      DO I = 1, 3
        STRESS(I) = G*(B(I) - BMEAN) + PROPS(1)*(DET - 1D0)
        STRESS(I+3) = G*B(I+3)
        DDSDDE(I,I) = G23*(B(I) + BMEAN) + BULK
        DO K = I + 1, 3
          DDSDDE(I,K) = G23*(BMEAN - B(I) - B(K)) + BULK
        END DO
        DO K = 4, 6
          DDSDDE(I,K) = G23*B(K)/2D0
        END DO
        DDSDDE(I,7-I) = -G23*B(7-I)
      END DO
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
