module kinds
  integer, parameter :: wp = selected_real_kind(15), xp = selected_real_kind(18)
end module
