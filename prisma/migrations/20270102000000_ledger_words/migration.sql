-- On their own, since a transaction can't use a value that it has added.
ALTER TYPE "RefundStatus" ADD VALUE 'accepted';
ALTER TYPE "DisputeStatus" ADD VALUE 'prevented';
