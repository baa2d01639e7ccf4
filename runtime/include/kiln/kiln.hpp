// The whole runtime. A game that uses volk includes <volk.h> first.
#pragma once

#include <kiln/gpu_pack.hpp>
#include <kiln/loader.hpp>
#include <kiln/pack.hpp>
#include <kiln/program.hpp>
#include <kiln/result.hpp>
